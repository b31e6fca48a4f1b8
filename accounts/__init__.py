"""Users, organisations, memberships, invitations and API tokens."""

import aliases  # noqa: F401
