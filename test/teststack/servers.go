package teststack

import (
	"net"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/test/teststack/shared"
)

// Server is a private Kafka node or redis-server. After Stop or Kill, Start brings it back on the same address and directory.
type Server struct {
	*Process

	Address string // host:port

	tb      testing.TB
	command []string
	ready   string // what its log says once it serves
}

// Start starts the server and waits until it serves.
func (s *Server) Start() {
	s.tb.Helper()
	s.launch()
	s.Await(s.ready)
}

func (s *Server) launch() {
	s.tb.Helper()
	s.Process = Start(s.tb, exec.CommandContext(s.tb.Context(), s.command[0], s.command[1:]...))
}

// RedisServer is a private redis-server.
type RedisServer struct {
	*Server

	URL string
}

// Redis starts a redis-server that saves nothing, with further arguments such as "--maxmemory", "2mb".
// Outside scripts/real-stack it skips the test.
func Redis(tb testing.TB, args ...string) RedisServer {
	tb.Helper()
	RequireReal(tb)
	server := &Server{Address: FreeAddress(tb), tb: tb, ready: "Ready to accept connections"}
	host, port, _ := net.SplitHostPort(server.Address)
	server.command = append([]string{"redis-server", "--bind", host, "--port", port, "--dir", tb.TempDir(), "--save", ""}, args...)
	server.Start()
	return RedisServer{Server: server, URL: "redis://" + server.Address + "/0"}
}

// KafkaOptions shapes a private cluster. The zero value is one node.
type KafkaOptions struct {
	// Brokers is their number. A single one is its own controller; several get a controller
	// of their own, so that any of them may be killed.
	Brokers int
	// Properties are name=value lines for every node. They override the defaults.
	Properties []string
	// Listeners are a single broker's further listeners, such as "SSL://"+FreeAddress(t).
	Listeners []string
	// Advertise, if set, maps a broker's address to the one that it tells clients to use, such as a proxy's.
	Advertise func(address string) string
	// ControllerVia, if set, maps the controller's address to the one by which several brokers reach it.
	ControllerVia func(address string) string
}

// Cluster is a private Apache Kafka.
type Cluster struct {
	Brokers []string  // the plaintext addresses for clients
	Nodes   []*Server // the brokers, by node id
}

// Kafka starts a cluster that stops with the test. Outside scripts/real-stack it skips the test.
func Kafka(tb testing.TB, options KafkaOptions) *Cluster {
	tb.Helper()
	RequireReal(tb)
	const controllerID = "100"
	controller := FreeAddress(tb)
	via := controller
	if options.ControllerVia != nil {
		via = options.ControllerVia(controller)
	}
	cluster, replicas := new(Cluster), strconv.Itoa(min(options.Brokers, 3))
	for id := range max(options.Brokers, 1) {
		address := FreeAddress(tb)
		advertised := address
		if options.Advertise != nil {
			advertised = options.Advertise(address)
		}
		others := strings.Join(append([]string{""}, options.Listeners...), ",")
		properties := []string{"node.id=" + strconv.Itoa(id)}
		if options.Brokers > 1 {
			others += ",INTERNAL://" + FreeAddress(tb)
			properties = append(properties, "process.roles=broker", "controller.quorum.voters="+controllerID+"@"+via,
				"listeners=PLAINTEXT://"+address+others, "inter.broker.listener.name=INTERNAL",
				"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT",
				"offsets.topic.replication.factor="+replicas)
		} else {
			properties = append(properties, "controller.quorum.voters=0@"+controller,
				"listeners=PLAINTEXT://"+address+others+",CONTROLLER://"+controller)
		}
		properties = append(properties, "advertised.listeners=PLAINTEXT://"+advertised+others)
		cluster.Brokers = append(cluster.Brokers, advertised)
		cluster.Nodes = append(cluster.Nodes, launchNode(tb, address, append(properties, options.Properties...)))
	}
	if options.Brokers > 1 {
		// A killed broker keeps its partitions until the controller misses its heartbeats.
		launchNode(tb, controller, append([]string{
			"node.id=" + controllerID, "process.roles=controller", "controller.quorum.voters=" + controllerID + "@" + via,
			"listeners=CONTROLLER://" + controller, "advertised.listeners=CONTROLLER://" + via,
			"broker.session.timeout.ms=6000", "default.replication.factor=" + replicas,
		}, options.Properties...))
	}
	for _, node := range cluster.Nodes {
		node.Await(node.ready)
	}
	return cluster
}

func launchNode(tb testing.TB, address string, properties []string) *Server {
	tb.Helper()
	script := filepath.Join(shared.Root(tb), "scripts", "real-stack")
	command := append([]string{script, "--broker", tb.TempDir()}, properties...)
	node := &Server{Address: address, tb: tb, command: command, ready: "Kafka Server started"}
	node.launch()
	return node
}
