"""What every tool shares: drafts that save themselves, issuing, revisions and PDFs."""
