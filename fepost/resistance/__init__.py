"""S-N curves, design codes and corrections."""
