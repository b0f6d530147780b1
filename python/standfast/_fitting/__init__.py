"""Laws from life data, and how far the data confine them."""
