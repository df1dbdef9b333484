//go:build !linux

package main

import "errors"

func keepPagesBacked() error { return errors.New("the benchmark needs Linux") }
