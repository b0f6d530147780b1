# Compiler flags of the files that are built once per instruction set.
