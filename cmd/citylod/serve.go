package main

import (
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"citylod/streaming/server"
)

func init() { register(newServeCommand) }

type serveFlags struct {
	listen, tokenFile, cert, key, logFormat string
	origins                                 []string
	maxAge                                  time.Duration
	accessLog                               bool
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve ARCHIVE|DIR",
		Short: "Serve an archive, or a folder of them, over HTTP",
		Long: "Serve an archive, or the .clod files in and below a folder. GET /NAME.clod serves\n" +
			"that file, /NAME.clod/ shows it in a browser, / lists the cities, and /healthz and\n" +
			"/metrics are for monitoring. Each archive's URL is printed on stdout.",
		Example: "  citylod serve city.clod\n" +
			"  citylod serve cities/ --listen :8443 --tls-cert cert.pem --tls-key key.pem --token-file token",
		Args: oneArg("ARCHIVE or DIR"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.serve(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8080", "listen on `HOST:PORT`; port 0 takes a free one")
	flags.StringSliceVar(&f.origins, "cors", nil, "let web pages from `ORIGIN` read the archives; * allows all")
	flags.DurationVar(&f.maxAge, "max-age", time.Minute, "how long caches may keep a reply")
	flags.StringVar(&f.tokenFile, "token-file", "",
		"require the bearer token in `FILE` (default: $CITYLOD_TOKEN, if set)")
	flags.StringVar(&f.cert, "tls-cert", "", "serve HTTPS with the PEM certificate chain in `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `FILE` of the certificate's key")
	flags.StringVar(&f.logFormat, "log-format", "text", "the `FORMAT` of the log on stderr: text or json")
	flags.BoolVar(&f.accessLog, "access-log", false, "log every request, not only those that fail")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command, path string) error {
	if _, _, err := net.SplitHostPort(f.listen); err != nil {
		return usageErrorf("--listen wants HOST:PORT, such as 127.0.0.1:8080, not %q", f.listen)
	}
	options, err := f.options(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	s, err := server.New(path, options)
	if err != nil {
		return err
	}
	defer s.Close()
	listener, err := net.Listen("tcp", f.listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	base := url.URL{Scheme: "http", Host: listener.Addr().String(), Path: "/"}
	if options.TLS != nil {
		base.Scheme = "https"
	}
	names := s.Names()
	options.Logger.Info("serving", "url", base.String(), "archives", len(names), "token", options.Token != "")
	for _, name := range names {
		base.Path = "/" + name
		fmt.Fprintln(cmd.OutOrStdout(), base.String())
	}
	return s.Serve(cmd.Context(), listener)
}

func (f *serveFlags) options(log io.Writer) (server.Options, error) {
	o := server.Options{Origins: f.origins, MaxAge: f.maxAge, Token: os.Getenv("CITYLOD_TOKEN")}
	logging := &slog.HandlerOptions{}
	if f.accessLog {
		logging.Level = slog.LevelDebug
	}
	switch f.logFormat {
	case "text":
		o.Logger = slog.New(slog.NewTextHandler(log, logging))
	case "json":
		o.Logger = slog.New(slog.NewJSONHandler(log, logging))
	default:
		return o, usageErrorf("--log-format wants text or json, not %q", f.logFormat)
	}
	if f.tokenFile != "" {
		text, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return o, fmt.Errorf("--token-file: %w", err)
		}
		o.Token = strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
		if o.Token == "" || strings.ContainsFunc(o.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return o, fmt.Errorf("--token-file: %s must hold one token of ASCII characters, without spaces",
				f.tokenFile)
		}
	}
	if f.cert != "" {
		pair, err := tls.LoadX509KeyPair(f.cert, f.key)
		if err != nil {
			return o, fmt.Errorf("--tls-cert %s and --tls-key %s: %w", f.cert, f.key, err)
		}
		o.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	return o, nil
}
