"""The differential equations of the integrals, solved on the whole plane with proved error bounds."""
