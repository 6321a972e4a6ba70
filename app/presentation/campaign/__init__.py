"""What is plotted and tabled of a campaign, described without any toolkit."""
