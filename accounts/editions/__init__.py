"""The editions of an organisation's saved work, and their approval."""
