"""From outcomes to money: what travel costs, and the accounts of a plan."""
