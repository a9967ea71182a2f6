"""Constants, thresholds and the factor of final-state radiation, which every source may use."""
