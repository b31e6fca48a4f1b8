"""A laboratory's order: its numbers and addresses, and the fee and terms as it accepted them."""
