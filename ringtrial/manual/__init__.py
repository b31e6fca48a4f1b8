"""The pages in `docs/`, served by the site."""
