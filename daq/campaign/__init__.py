"""A campaign's folder, and what is kept in it beside the runs."""

from daq.campaign.folder import Campaign, campaign_of, open_campaign

__all__ = ["Campaign", "campaign_of", "open_campaign"]
