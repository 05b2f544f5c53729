"""Work that takes many flights or fits: campaigns, studies, the bench and the budget."""
