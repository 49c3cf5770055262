package main

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"time"

	"citylod/cmd/citylod/internal/relay"
	"citylod/internal/httpclient"
	"citylod/streaming/server"
)

// whileServing serves an archive on a free loopback port until use returns.
func whileServing(ctx context.Context, archive string, use func(source string) error) error {
	s, err := server.New(archive, server.Options{})
	if err != nil {
		return err
	}
	defer s.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	served := make(chan error, 1)
	go func() { served <- s.Serve(ctx, listener) }()
	source := url.URL{Scheme: "http", Host: listener.Addr().String(), Path: s.Names()[0]}
	err = use(source.String())
	stop()
	return errors.Join(err, <-served)
}

// whileRelaying is [whileServing] for an archive on another host, which a page could not read for itself.
func whileRelaying(source string, header http.Header, use func(source string) error) error {
	remote, err := url.Parse(source)
	if err != nil {
		return httpclient.RedactError(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	r := relay.New(remote, header)
	defer r.Close()
	s := &http.Server{Handler: r, ReadHeaderTimeout: time.Minute}
	defer s.Close()
	go func() { _ = s.Serve(listener) }() // it ends only when it is closed
	return use("http://" + listener.Addr().String() + r.ArchivePath())
}
