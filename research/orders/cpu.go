//go:build unix

package orders

import (
	"syscall"
	"time"
)

// CPU returns the time that this process has run, on all its threads.
func CPU() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err) // only a wrong argument can fail
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
