"""Forms, charts and small parts that the pages share."""
