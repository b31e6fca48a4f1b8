"""Users, organisations, memberships, invitations and API tokens."""
