"""The papers that go with a parcel, and what they declare to customs."""
