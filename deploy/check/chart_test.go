package check

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/yaml"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/test/teststack/shared"
)

const chart = "../helm/stowage"

// everyValue switches on all that the chart has.
const everyValue = `
image: {pullSecrets: [pull]}
mountedSecrets: [kafka-ca]
tenants: {acme: {capacity: 30}}
serviceAccount: {annotations: {eks.amazonaws.com/role-arn: "arn:aws:iam::1:role/stowage"}}
podLabels: {azure.workload.identity/use: "true"}
nodeSelector: {pool: packing}
tls: {secretName: stowage-tls}
ingress: {enabled: true, host: stowage.example.com, className: traefik, tlsSecretName: public}
networkPolicy: {extraFrom: [{ipBlock: {cidr: 192.0.2.0/24}}]}
monitoring: {enabled: true, labels: {release: prometheus}}
keda: {enabled: true, authenticationRef: {name: stowage-lag}, metadata: {tls: enable}}
`

// tool prepares to run a program that scripts/check-deploy installs.
func tool(t *testing.T, name string, arguments ...string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		shared.Missing(t, name+": run scripts/check-deploy")
	}
	return exec.CommandContext(t.Context(), name, arguments...)
}

func render(t *testing.T, release, values string) ([]byte, error) {
	t.Helper()
	helm := tool(t, "helm", "template", release, chart, "--namespace=shop", "--kube-version=1.33.0", "--values=-", "--set=image.repository=registry.example.com/stowage")
	var complaints bytes.Buffer
	helm.Stdin, helm.Stderr = strings.NewReader(values), &complaints
	output, err := helm.Output()
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, &complaints)
	}
	return output, nil
}

// install returns what helm install would send.
func install(t *testing.T, release, values string) manifests {
	t.Helper()
	output, err := render(t, release, values)
	must(t, err)
	return decode(t, output)
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	gotText, err := yaml.Marshal(got)
	must(t, err)
	wantText, err := yaml.Marshal(want)
	must(t, err)
	if !bytes.Equal(gotText, wantText) {
		t.Errorf("%s:\n%s\nwant\n%s", what, gotText, wantText)
	}
}

func TestChartPassesTheLinters(t *testing.T) {
	for _, values := range []string{"", everyValue} {
		m := install(t, "stowage", values)
		lint(t, m)
		admit(t, m)
	}
}

// consumerOf returns the consumers' Deployment without what names its pods or says where its variables come from.
func consumerOf(t *testing.T, m manifests) (apps.DeploymentSpec, map[string]string) {
	spec := named[*apps.Deployment](t, m, "stowage").Spec
	pod := &spec.Template.Spec
	container := &pod.Containers[0]
	variables := m.environment(t, *container)
	delete(variables, "KAFKA_GROUP") // it is the prefix by default
	spec.Selector, spec.Template.ObjectMeta, pod.ServiceAccountName = nil, meta.ObjectMeta{}, ""
	container.Env, container.EnvFrom, container.ImagePullPolicy = nil, nil, ""
	for i := range pod.TopologySpreadConstraints {
		pod.TopologySpreadConstraints[i].LabelSelector = nil
	}
	return spec, variables
}

func TestChartEqualsTheKustomizeFiles(t *testing.T) {
	for overlay, values := range map[string]string{
		"plain":  "",
		"secure": "{tls: {secretName: stowage-tls}, monitoring: {enabled: true}, keda: {enabled: true}}",
	} {
		t.Run(overlay, func(t *testing.T) {
			got, want := install(t, "stowage", values), build(t, overlay)
			gotSpec, gotVariables := consumerOf(t, got)
			wantSpec, wantVariables := consumerOf(t, want)
			same(t, "the Deployment", gotSpec, wantSpec)
			same(t, "the variables", gotVariables, wantVariables)
			gotParts, wantParts := partsOf(t, got), partsOf(t, want)
			for name := range wantParts {
				same(t, name, gotParts[name], wantParts[name])
			}
		})
	}
	if read(t, chart+"/alerts.yaml") != read(t, "../k8s/components/monitoring/alerts.yaml") {
		t.Error("the alerts differ: copy deploy/k8s/components/monitoring/alerts.yaml into deploy/helm/stowage")
	}
}

// partsOf returns what the objects beside the Deployment do, without their selectors.
func partsOf(t *testing.T, m manifests) map[string]any {
	network, budget := all[*networking.NetworkPolicy](m)[0].Spec, all[*policy.PodDisruptionBudget](m)[0].Spec
	budget.Selector = nil
	parts := map[string]any{
		"the Service's ports": named[*core.Service](t, m, "stowage").Spec.Ports,
		"the budget":          budget,
		"the ingress":         network.Ingress,
		"the usual egress":    network.Egress[:2],
		"the reset":           m.pods()["stowage-reset"].Spec.Containers[0].Command,
	}
	for _, monitor := range all[*monitoring.ServiceMonitor](m) {
		endpoint := monitor.Spec.Endpoints[0]
		*endpoint.TLSConfig.ServerName = strings.Replace(*endpoint.TLSConfig.ServerName, "."+monitor.Namespace+".", ".", 1)
		parts["the scraping"] = endpoint
	}
	for _, scaled := range all[*scaledObject](m) {
		scaler := &scaled.Spec.Triggers[0].Metadata
		scaler.Group, scaler.GroupFrom = "", ""
		parts["the scaling"] = scaled.Spec
	}
	return parts
}

func TestDeploymentFilesHaveTheReleasesVersion(t *testing.T) {
	var about struct{ Version, AppVersion string }
	must(t, yaml.Unmarshal([]byte(read(t, chart+"/Chart.yaml")), &about))
	if "v"+about.Version != cli.Release || about.AppVersion != about.Version {
		t.Errorf("Chart.yaml has %+v, but the release is %s", about, cli.Release)
	}
	if image := build(t, "plain").consumer(t).Image; !strings.HasSuffix(image, ":"+about.Version) {
		t.Errorf("deploy/k8s has the image %s, but the release is %s", image, cli.Release)
	}
}

func TestPipelinesInOneNamespaceKeepApart(t *testing.T) {
	long := strings.Repeat("long", 12)
	var together []byte
	var releases []manifests
	prefixes := map[string]bool{}
	for _, release := range []string{"stowage", "stowage-test", "tenants", "1.b", long + "-a", long + "-b"} {
		m := install(t, release, everyValue)
		together, releases = append(together, m.yaml...), append(releases, m)
		prefixes[m.environment(t, all[*apps.Deployment](m)[0].Spec.Template.Spec.Containers[0])["TOPIC_PREFIX"]] = true
	}
	decode(t, together)
	if len(prefixes) != len(releases) {
		t.Errorf("%d releases have the prefixes %v", len(releases), prefixes)
	}

	releases = append(releases, build(t, "plain"))
	for i, m := range releases {
		service := all[*core.Service](m)[0]
		for j, other := range releases {
			for name, pod := range other.pods() {
				selected := labels.SelectorFromSet(service.Spec.Selector).Matches(labels.Set(pod.Labels))
				if selected != (i == j && name == service.Name) {
					t.Errorf("the Service %s selects the pods of %s: %v", service.Name, name, selected)
				}
			}
		}
	}
}

func letsOut(m manifests, port int32) bool {
	return slices.ContainsFunc(all[*networking.NetworkPolicy](m)[0].Spec.Egress, func(rule networking.NetworkPolicyEgressRule) bool {
		return rule.To == nil && slices.ContainsFunc(rule.Ports, func(p networking.NetworkPolicyPort) bool {
			return port == p.Port.IntVal || p.EndPort != nil && port > p.Port.IntVal && port <= *p.EndPort
		})
	})
}

func TestWhatIsConfiguredCanBeReached(t *testing.T) {
	plain := build(t, "plain")
	for _, port := range []int32{443, 8081, 9098, 9198, 14004, 20098} {
		if !letsOut(plain, port) {
			t.Errorf("deploy/k8s blocks port %d", port)
		}
	}
	same(t, "the way to EKS Pod Identity", all[*networking.NetworkPolicy](plain)[0].Spec.Egress[1], networking.NetworkPolicyEgressRule{
		To:    []networking.NetworkPolicyPeer{{IPBlock: &networking.IPBlock{CIDR: "169.254.170.23/32"}}, {IPBlock: &networking.IPBlock{CIDR: "fd00:ec2::23/128"}}},
		Ports: []networking.NetworkPolicyPort{{Port: new(intstr.FromInt32(80))}},
	})
	m := install(t, "stowage", `
networkPolicy: {extraPorts: [1009]}
env:
  KAFKA_BROKERS: "a:1001, [::1]:1002"
  REDIS_URL: rediss://user@redis:1003/0?addr=b:1004&addr=c%3A1005
  KAFKA_OAUTH_TOKEN_URL: https://login:1006/token
  KAFKA_OAUTH_CLIENT_SECRET_FILE: /etc/stowage/secrets/oauth/secret
  API_JWKS_URL: https://login:1007
  SCHEMA_REGISTRY_URL: http://registry/api
  HTTPS_PROXY: http://proxy:1008`)
	for _, port := range []int32{80, 1001, 1002, 1003, 1004, 1005, 1006, 1007, 1008, 1009} {
		if !letsOut(m, port) {
			t.Errorf("the chart blocks port %d", port)
		}
	}
	if letsOut(m, 22) || letsOut(m, 1) || letsOut(plain, 80) {
		t.Error("a port that nothing uses is open")
	}
}

func TestIngressLeavesOutWhatNeedsNoToken(t *testing.T) {
	paths := all[*networking.Ingress](install(t, "stowage", everyValue))[0].Spec.Rules[0].HTTP.Paths
	for path, want := range map[string]bool{
		"/": true, "/station": true, "/assets/a.js": true, "/api/v1/tenants": true,
		"/metrics": false, "/readyz": false, "/healthz": false,
	} {
		routed := slices.ContainsFunc(paths, func(p networking.HTTPIngressPath) bool {
			return p.Path == path || *p.PathType == networking.PathTypePrefix && strings.HasPrefix(path, p.Path)
		})
		if routed != want {
			t.Errorf("the Ingress routes %s: %v", path, routed)
		}
	}
}

func TestChartsValuesReachTheConsumerAndKEDA(t *testing.T) {
	m := install(t, "a", `
env: {DEDUPE_WINDOW: 1000000, KAFKA_TLS: true, PARTITIONS: 24, TOPIC_PREFIX: shop, KAFKA_GROUP: ""}
existingSecrets: [logins]
resources: {limits: {memory: 2Gi}}
keda: {enabled: true}`)
	variables := named[*core.ConfigMap](t, m, "stowage-a-env").Data
	same(t, "the variables", []string{variables["DEDUPE_WINDOW"], variables["KAFKA_TLS"], variables["GOMEMLIMIT"]}, []string{"1000000", "true", "1800MiB"})
	scaled := all[*scaledObject](m)[0].Spec
	same(t, "the scaler", []any{scaled.MaxReplicaCount, scaled.Triggers[0].Metadata.Topic, scaled.Triggers[0].Metadata.Group}, []any{24, "shop.items", "shop"})
	for name, pod := range m.pods() {
		same(t, name+"'s login", []string{pod.Spec.ServiceAccountName, pod.Spec.Containers[0].EnvFrom[1].SecretRef.Name}, []string{"stowage-a", "logins"})
	}
}

func TestChartNamesAWrongValue(t *testing.T) {
	for values, want := range map[string]string{
		"replicaCount: 3":                   "replicaCount",
		"keda: {minReplicas: 0}":            "minReplicas",
		"resources: {limits: {memory: 1G}}": "memory",
		"tenants: {acme: 30}":               "acme",
		"tenants: {NO: {capacity: 3}}":      "put it in quotes",
		"env: {API_JWT_SECRET: a}":          "existingSecrets",
		"env: {REDIS_PASSWORD: a}":          "existingSecrets",
		`env: {REDIS_URL: "rediss://:a@b"}`: "existingSecrets",
		"env: {HTTP_TLS_KEY: PRIVATE KEY}":  "existingSecrets",
		"ingress: {enabled: true}":          "ingress.host is missing",
		`env: {HTTP_ADDR: ":80"}`:           "HTTP_ADDR cannot be set",
	} {
		if _, err := render(t, "stowage", values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error with %q", values, err, want)
		}
	}
}
