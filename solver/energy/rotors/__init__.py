"""The loads, efficiency and wakes of rotors that act on the flow."""
