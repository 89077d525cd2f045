"""One Plotly chart in each module."""
