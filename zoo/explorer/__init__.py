"""The local server of `zoo explore`, and its page."""
