"""Adaptive discontinuous-Galerkin time stepping along characteristics. See docs/methods.md."""
