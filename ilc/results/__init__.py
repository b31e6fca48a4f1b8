"""Participants' results, from form to receipt."""
