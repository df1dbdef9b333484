//go:build !linux

package main

import "errors"

func keepPagesBacked() (release func(), err error) {
	return nil, errors.New("the benchmark needs Linux")
}
