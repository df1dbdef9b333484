package web

import "github.com/stowage/stowage/internal/service/metrics"

// Patterns returns the pattern of every route.
func Patterns() (patterns []string) {
	config := Config{Metrics: metrics.New().Handler()}
	for _, row := range table(config, newGate(config, true)) {
		patterns = append(patterns, row.pattern)
	}
	return patterns
}
