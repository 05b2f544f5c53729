"""Times us beside the peers. Each row has a file; `peers` holds what runs on their side."""
