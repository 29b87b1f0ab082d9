"""A whole site: its boards, and models of all that is outside them."""
