package main

import (
	"fmt"
	"syscall"
)

// keepPagesBacked prepares free memory for the broker's log, until it is released.
//
// A virtual machine may hand its large blocks of free memory back to the host, and the next use of each page then waits for
// the host. That slows a program by the bytes that it writes, and by chance. A broker in production meets none of it, since
// its page cache is always full. So this touches 3 GiB, enough for most runs, and frees all but one in each megabyte.
// That holds only until the kernel next compacts its memory, so each run does it again.
func keepPagesBacked() (release func(), err error) {
	const bytes = 3 << 30
	memory, err := syscall.Mmap(-1, 0, bytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANONYMOUS)
	if err != nil {
		return nil, fmt.Errorf("reserve 3 GiB of memory for the broker's log: %w", err)
	}
	_ = syscall.Madvise(memory, syscall.MADV_NOHUGEPAGE) // it fails only where there are none
	page := syscall.Getpagesize()
	for i := 0; i < bytes; i += page {
		memory[i] = 1
	}
	for i := 0; i < bytes && err == nil; i += mebibyte {
		err = syscall.Madvise(memory[i+page:i+mebibyte], syscall.MADV_DONTNEED)
	}
	return func() { _ = syscall.Munmap(memory) }, err
}
