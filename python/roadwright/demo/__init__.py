"""The made-up town of `roadwright demo`: its model, and the same as an agency would keep it."""
