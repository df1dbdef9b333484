package check

import (
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
)

// loadCompose reads the file with Docker Compose's own loader, which validates it.
func loadCompose(t *testing.T) *types.Project {
	t.Helper()
	project, err := loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  root,
		ConfigFiles: []types.ConfigFile{{Filename: root + "/docker-compose.yml"}},
		Environment: types.Mapping{},
	})
	must(t, err)
	return project
}

func TestComposePublishesHealthCheckedPortsOnLoopback(t *testing.T) {
	for name, service := range loadCompose(t).Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" || service.HealthCheck == nil {
				t.Errorf("%s publishes %+v, with the health check %v", name, port, service.HealthCheck)
			}
		}
	}
}
