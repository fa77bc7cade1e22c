"""Free masses: after the flow has converged, improve the particles' masses with their places."""

from baryflow.flow.free_masses.proposals import free_masses
