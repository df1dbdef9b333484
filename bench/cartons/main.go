//go:build unix

// Command cartons plans BoxPacker's orders with Stowage and with skjolber's 3d-bin-container-packing, in
// turns, and compares their CPU time. Run it from the repository's root. It needs a JDK and Maven.
package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/stowage/stowage/packer/plan"
	"github.com/stowage/stowage/research/orders"
)

const (
	peerDirectory = "bench/cartons/peer"
	million       = 1_000_000
)

// A round is one pass over all the orders.
type round struct {
	cartons int
	litres  float64
	cpu     time.Duration
}

func main() {
	data := flag.String("data", os.Getenv("STOWAGE_TEST_DATA"), "the directory of the public data sets")
	warmUp := flag.Int("warm-up", 10, "passes of the peer before the measured ones")
	rounds := flag.Int("rounds", 5, "measured passes of each")
	flag.Parse()
	if err := compare(context.Background(), *data, *warmUp, max(*rounds, 1)); err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, data string, warmUp, rounds int) error {
	all, err := orders.BoxPacker(data)
	if err != nil {
		return err
	}
	peer, err := startPeer(ctx, all)
	if err != nil {
		return err
	}
	defer peer.stop()
	var ours, theirs []round
	for i := range warmUp + rounds {
		their, err := peer.round()
		if err != nil {
			return err
		}
		if i < warmUp {
			continue
		}
		start := orders.CPU()
		figures, err := orders.Measure(all, nil)
		if err != nil {
			return err
		}
		ours = append(ours, round{figures.Bins, figures.Litres, orders.CPU() - start})
		theirs = append(theirs, their)
	}
	fmt.Println("| | Cartons | Litres | CPU, ms an order: median | least | most |\n|---|--:|--:|--:|--:|--:|")
	ourMedian, theirMedian := printRow("Stowage", ours, len(all)), printRow("3d-bin-container-packing, Plain", theirs, len(all))
	fmt.Printf("\nStowage takes %.2f times the peer's CPU.\n", ourMedian/theirMedian)
	return nil
}

// printRow returns the median that it prints.
func printRow(name string, rounds []round, orders int) (median float64) {
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(a.cpu, b.cpu) })
	each := func(r round) float64 { return r.cpu.Seconds() * 1000 / float64(orders) }
	median = each(rounds[len(rounds)/2])
	fmt.Printf("| %s | %d | %.0f | %.3f | %.3f | %.3f |\n", name, rounds[0].cartons, rounds[0].litres, median, each(rounds[0]), each(rounds[len(rounds)-1]))
	return median
}

// A peer is the Java program in peerDirectory, which has been given the orders.
type peer struct {
	process *exec.Cmd
	input   io.WriteCloser
	output  io.Reader
}

func startPeer(ctx context.Context, all []plan.Order) (*peer, error) {
	build := exec.CommandContext(ctx, "mvn", "--batch-mode", "--quiet", "--file", peerDirectory+"/pom.xml", "compile")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("cannot build the peer: %w\n%s", err, output)
	}
	libraries, err := os.ReadFile(peerDirectory + "/target/classpath")
	if err != nil {
		return nil, err
	}
	process := exec.CommandContext(ctx, "java", "-cp", peerDirectory+"/target/classes:"+string(libraries), "peer.Main") //nolint:gosec // Maven wrote the path
	process.Stderr = os.Stderr
	input, inputErr := process.StdinPipe()
	output, outputErr := process.StdoutPipe()
	if err := errors.Join(inputErr, outputErr); err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	_, err = input.Write(encode(all))
	return &peer{process, input, output}, err
}

// encode writes the orders as the peer reads them. It takes the first carton that serves, so the smallest come first.
func encode(all []plan.Order) []byte {
	var text bytes.Buffer
	cartons := orders.CostByVolume(all[0].Containers)
	slices.SortFunc(cartons, func(a, b plan.Container) int { return cmp.Compare(a.Cost, b.Cost) })
	fmt.Fprintln(&text, len(cartons))
	for _, c := range cartons {
		fmt.Fprintln(&text, c.Length/million, c.Width/million, c.Height/million, c.Capacity/million)
	}
	fmt.Fprintln(&text, len(all))
	for _, order := range all {
		fmt.Fprintln(&text, len(order.Lines))
		for _, l := range order.Lines {
			fmt.Fprintln(&text, l.Length/million, l.Width/million, l.Height/million, l.Weight/million, l.Quantity)
		}
	}
	return text.Bytes()
}

func (p *peer) round() (r round, err error) {
	if _, err := fmt.Fprintln(p.input, "plan"); err != nil {
		return r, err
	}
	if _, err := fmt.Fscanln(p.output, &r.cartons, &r.litres, &r.cpu); err != nil {
		return r, fmt.Errorf("the peer gave no figures: %w", err)
	}
	r.litres /= million
	return r, nil
}

func (p *peer) stop() {
	if err := errors.Join(p.input.Close(), p.process.Wait()); err != nil {
		log.Printf("the peer: %v", err)
	}
}
