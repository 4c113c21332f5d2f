"""How a component's probability depends on the time. `law.py` states the contract, and each law is one class."""
