"""Sense-think-act state machines."""
