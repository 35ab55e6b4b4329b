package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/grafana/grafana-plugin-sdk-go/genproto/pluginv2"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// relay makes one call through the SDK's generated clients, so the field numbers are the SDK's and not ours.
func relay(ctx context.Context, conn *grpc.ClientConn, call command, send func(any)) error {
	data, stream := pluginv2.NewDataClient(conn), pluginv2.NewStreamClient(conn)
	diagnostics := pluginv2.NewDiagnosticsClient(conn)
	r := relayed{ctx, call.Request, send}
	switch call.Method {
	case "QueryData":
		return unary(r, data.QueryData, readResponses)
	case "QueryChunkedData":
		return streamed(r, data.QueryChunkedData, readChunk)
	case "CallResource":
		return streamed(r, pluginv2.NewResourceClient(conn).CallResource, asJSON)
	case "CheckHealth":
		return unary(r, diagnostics.CheckHealth, asJSON)
	case "CollectMetrics":
		return unary(r, diagnostics.CollectMetrics, asJSON)
	case "SubscribeStream":
		return unary(r, stream.SubscribeStream, asJSON)
	case "PublishStream":
		return unary(r, stream.PublishStream, asJSON)
	case "RunStream":
		return streamed(r, stream.RunStream, readPacket)
	}
	return fmt.Errorf("unknown method %q", call.Method)
}

type relayed struct {
	ctx     context.Context
	request json.RawMessage
	send    func(any)
}

type method[Request, Reply any] func(context.Context, *Request, ...grpc.CallOption) (Reply, error)

func asJSON[Reply proto.Message](reply Reply) (any, error) {
	text, err := protojson.MarshalOptions{EmitUnpopulated: true}.Marshal(reply)
	return json.RawMessage(text), err
}

func invoke[Request, Reply any](r relayed, call method[Request, Reply]) (reply Reply, err error) {
	request := new(Request)
	if err = protojson.Unmarshal(r.request, any(request).(proto.Message)); err != nil {
		return reply, err
	}
	return call(r.ctx, request)
}

func forward[Reply any](r relayed, reply *Reply, read func(*Reply) (any, error)) error {
	message, err := read(reply)
	if err == nil {
		r.send(message)
	}
	return err
}

func unary[Request, Reply any](r relayed, call method[Request, *Reply], read func(*Reply) (any, error)) error {
	reply, err := invoke(r, call)
	if err != nil {
		return err
	}
	return forward(r, reply, read)
}

func streamed[Request, Reply any](
	r relayed, call method[Request, grpc.ServerStreamingClient[Reply]], read func(*Reply) (any, error),
) error {
	replies, err := invoke(r, call)
	for err == nil {
		var reply *Reply
		if reply, err = replies.Recv(); err == nil {
			err = forward(r, reply, read)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
