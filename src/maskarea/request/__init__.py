"""What all analyses share: from a user's layouts, layers and region to masks, and from summaries to results."""
