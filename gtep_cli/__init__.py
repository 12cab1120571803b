"""Plan a coupled electricity and gas system under uncertainty."""
