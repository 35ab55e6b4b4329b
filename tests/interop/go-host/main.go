// Starts a plugin executable the way Grafana does and relays calls to it.
//
//	go-host EXECUTABLE [NAME=VALUE]...
//
// Each input line is a call, or cancels one. Each output line is one of a call's messages, or its end.
// The end of the input shuts the plugin down.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"sync"

	"github.com/grafana/grafana-plugin-sdk-go/backend/grpcplugin"
	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
)

type command struct {
	ID      int             `json:"id"`
	Method  string          `json:"method"`
	Request json.RawMessage `json:"request"`
	Cancel  bool            `json:"cancel"`
}

var outputLock sync.Mutex

func emit(line map[string]any) {
	outputLock.Lock()
	defer outputLock.Unlock()
	must(json.NewEncoder(os.Stdout).Encode(line))
}

func must(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func main() {
	child := exec.Command(os.Args[1])
	child.Env = append([]string{}, os.Args[2:]...)
	client := plugin.NewClient(&plugin.ClientConfig{
		Cmd:         child,
		SkipHostEnv: true,
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion:  grpcplugin.ProtocolVersion,
			MagicCookieKey:   grpcplugin.MagicCookieKey,
			MagicCookieValue: grpcplugin.MagicCookieValue,
		},
		VersionedPlugins: map[int]plugin.PluginSet{grpcplugin.ProtocolVersion: {}},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           hclog.New(&hclog.LoggerOptions{Output: os.Stderr, JSONFormat: true, Level: hclog.Info}),
	})
	protocol, err := client.Client()
	must(err)
	must(protocol.Ping())
	connection := protocol.(*plugin.GRPCClient).Conn
	emit(map[string]any{"pid": child.Process.Pid})

	cancels := map[int]context.CancelFunc{}
	for input := json.NewDecoder(bufio.NewReader(os.Stdin)); input.More(); {
		var next command
		must(input.Decode(&next))
		if next.Cancel {
			cancels[next.ID]()
			continue
		}
		ctx, cancel := context.WithCancel(context.Background())
		cancels[next.ID] = cancel
		go func() {
			send := func(message any) { emit(map[string]any{"id": next.ID, "message": message}) }
			end := map[string]any{"id": next.ID, "done": true}
			if err := relay(ctx, connection, next, send); err != nil {
				end["error"] = err.Error()
			}
			emit(end)
		}()
	}

	// Asks for a shutdown, and kills after two seconds; a killed plugin has the exit code -1.
	client.Kill()
	emit(map[string]any{"exitCode": child.ProcessState.ExitCode()})
}
