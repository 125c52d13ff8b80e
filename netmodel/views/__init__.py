"""Terminal tables, diagrams, charts and reports. They read results and compute nothing."""
