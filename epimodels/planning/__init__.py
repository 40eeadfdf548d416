"""Questions of policy: interventions, comparisons, levers and uncertainty."""
