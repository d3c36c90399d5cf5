"""The `clique` role: bitset search with colouring bounds."""
