package check

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"sigs.k8s.io/yaml"
)

func TestEachAlertIsExplained(t *testing.T) {
	manual := read(t, root+"/docs/troubleshooting.md")
	for _, rule := range named[*monitoring.PrometheusRule](t, build(t, "monitoring"), "stowage").Spec.Groups[0].Rules {
		if rule.Alert != "" && !strings.Contains(manual, "### "+rule.Alert+"\n") {
			t.Errorf("docs/troubleshooting.md has no section on %s", rule.Alert)
		}
	}
}

func TestAlerts(t *testing.T) {
	directory := t.TempDir()
	must(t, os.CopyFS(directory, os.DirFS("testdata")))
	for file, m := range map[string]manifests{
		"rules.yaml":   build(t, "monitoring"),
		"staging.yaml": build(t, "monitoring", "namespace: stowage", "namespace: staging"),
		"north.yaml":   install(t, "north", "monitoring: {enabled: true}"),
		"south.yaml":   install(t, "south", "monitoring: {enabled: true}"),
	} {
		data, err := yaml.Marshal(all[*monitoring.PrometheusRule](m)[0].Spec)
		must(t, err)
		must(t, os.WriteFile(filepath.Join(directory, file), data, 0o600))
	}
	output, err := tool(t, "promtool", "test", "rules", filepath.Join(directory, "alerts.yaml"), filepath.Join(directory, "pipelines.yaml")).CombinedOutput()
	if err != nil {
		t.Errorf("promtool: %v\n%s", err, output)
	}
}
