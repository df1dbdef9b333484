package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/procfs"
)

// process is a running program.
type process struct {
	*os.Process

	input  io.Writer
	log    string // the path of its output
	exited chan struct{}
}

// startProcess gives the program none of our variables but those for tuning, such as GOGC.
func startProcess(ctx context.Context, directory string, words, environment []string) (*process, error) {
	log, err := os.CreateTemp(directory, "log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	command := exec.CommandContext(ctx, words[0], words[1:]...) //nolint:gosec // The programs are our own.
	command.Env = slices.DeleteFunc(os.Environ(), func(pair string) bool {
		return !strings.HasPrefix(pair, "GO") && !strings.HasPrefix(pair, "KAFKA_COMPRESSION=")
	})
	command.Env, command.Stdout, command.Stderr = append(command.Env, environment...), log, log
	input, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	p := &process{Process: command.Process, input: input, log: log.Name(), exited: make(chan struct{})}
	go func() {
		defer close(p.exited)
		_ = command.Wait() // Whatever its status, an exit that we did not ask for fails the run.
	}()
	return p, nil
}

func (p *process) stop(signal os.Signal) {
	_ = p.Signal(signal)
	<-p.exited
}

// sleep returns early, with an error, if the process exits.
func (p *process) sleep(duration time.Duration) error {
	select {
	case <-p.exited:
		return fmt.Errorf("process %d has exited", p.Pid)
	case <-time.After(duration):
		return nil
	}
}

// logTail returns the end of what the process wrote.
func (p *process) logTail() []byte {
	log, _ := os.ReadFile(p.log)
	return log[max(0, len(log)-2000):]
}

// peakMemory returns the most resident bytes so far.
func (p *process) peakMemory() (float64, error) {
	proc, err := procfs.NewProc(p.Pid)
	if err != nil {
		return 0, err
	}
	status, err := proc.NewStatus()
	return float64(status.VmHWM), err
}

// cpuSeconds returns the user and system time that processes have used, on all their threads.
func cpuSeconds(pids ...int) (total float64, err error) {
	for _, pid := range pids {
		proc, err := procfs.NewProc(pid)
		if err != nil {
			return 0, err
		}
		stat, err := proc.Stat()
		if err != nil {
			return 0, err
		}
		total += stat.CPUTime()
	}
	return total, nil
}

// stolenPercent runs work, and returns the share of the processors' time that a hypervisor gave to other machines meanwhile.
func stolenPercent(work func() error) (float64, error) {
	system, err := procfs.NewDefaultFS()
	if err != nil {
		return 0, err
	}
	began := time.Now()
	before, beforeErr := system.Stat()
	err = work()
	after, afterErr := system.Stat()
	all := time.Since(began).Seconds() * float64(len(after.CPU))
	return 100 * (after.CPUTotal.Steal - before.CPUTotal.Steal) / all, errors.Join(err, beforeErr, afterErr)
}

// resetPeak makes the peak of memory count from now.
func (p *process) resetPeak() error {
	return os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", p.Pid), []byte("5"), 0o600)
}

// peakAtExit waits for the process to exit, and returns the last peak of memory that could be read.
func (p *process) peakAtExit() (peak float64) {
	for p.sleep(10*time.Millisecond) == nil {
		latest, _ := p.peakMemory()
		peak = max(peak, latest)
	}
	return peak
}
