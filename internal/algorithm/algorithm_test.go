package algorithm_test

import (
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/algorithm"
)

func TestEachNameThatASettingTakesHasAnAlgorithm(t *testing.T) {
	for _, name := range event.AlgorithmNames() {
		settings := event.Settings{Algorithm: name}
		if a := algorithm.Named(name); a == nil || a.Spatial != (settings.BinSides() != nil) {
			t.Errorf("%s is %+v", name, a)
		}
	}
}
