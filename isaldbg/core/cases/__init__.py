"""Running a `@test` case, and judging it."""
