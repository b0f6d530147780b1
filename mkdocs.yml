# `make docs` builds this site. Paths start at the repository's root: see docs/mkdocs_hooks.py.
site_name: standfast
site_dir: build/site
use_directory_urls: false
hooks: [docs/mkdocs_hooks.py]

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the same anchors as on GitHub

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            show_bases: false  # most are private
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Home: README.md
  - Guides:
      - docs/guides/sizing-from-a-log.md
      - docs/guides/production.md
      - docs/guides/standby-power.md
      - docs/guides/sil-verification.md
      - docs/guides/when-to-replace.md
      - docs/glossary.md
  - Models:
      - docs/choosing.md
      - docs/redundant-system.md
      - docs/block-diagrams.md
      - docs/maintenance.md
      - docs/production.md
      - docs/safety.md
      - docs/petri-nets.md
  - Data and studies:
      - docs/laws.md
      - docs/life-data.md
      - docs/studies.md
      - docs/simulation.md
      - docs/model-files.md
      - docs/accuracy.md
      - docs/speed.md
  - Published systems:
      - docs/general-parallel.md
      - docs/common-cause-parallel.md
      - docs/parallel-with-standby.md
      - docs/priority-standby.md
      - docs/cold-standby-pool.md
  - API reference:
      - docs/api/models.md
      - docs/api/structures.md
      - docs/api/distributions.md
      - docs/api/data.md
      - docs/api/studies.md
      - docs/api/results.md
      - docs/api/published-systems.md
      - docs/api/numerics.md
  - For developers:
      - docs/cpp.md
      - docs/kernels.md
      - docs/architecture.md
  # The hooks append a last section with every page in docs/methods/.
