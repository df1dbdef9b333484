package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestALoadingListRejectsAnIDThatRepeatsBeyondTheServicesWindow(t *testing.T) {
	var rows strings.Builder
	rows.WriteString("id,weight\n")
	for i := range 251_000 {
		fmt.Fprintf(&rows, "p%d,1\n", i)
	}
	rows.WriteString("p0,1\n")
	command := exec.CommandContext(t.Context(), "stowage", "pack", "-", "--capacity", "100", "--output", filepath.Join(t.TempDir(), "plan.csv"))
	command.Stdin = strings.NewReader(rows.String())
	summary, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(summary), "251,000 placed, 1 rejected") {
		t.Errorf("pack gives %v, and says:\n%s", err, summary)
	}
}
