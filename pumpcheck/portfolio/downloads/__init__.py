"""The portfolio's large downloads, which a worker makes while a page shows its progress."""
