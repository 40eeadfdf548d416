"""Users' files: reading them, and setting a model beside them."""
