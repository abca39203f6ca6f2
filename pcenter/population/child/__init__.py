"""Scripts that run as processes of their own, so that a deadline or a cancel can kill them."""
