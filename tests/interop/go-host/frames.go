package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/grafana/grafana-plugin-sdk-go/backend"
	"github.com/grafana/grafana-plugin-sdk-go/data"
	"github.com/grafana/grafana-plugin-sdk-go/genproto/pluginv2"
)

// readResponses decodes with the SDK's reader, and gives the JSON that Grafana would send to a browser.
func readResponses(reply *pluginv2.QueryDataResponse) (any, error) {
	decoded, err := backend.FromProto().QueryDataResponse(reply)
	if err != nil {
		return nil, err
	}
	for refID, response := range decoded.Responses {
		if err := checkFrames(response.Frames); err != nil {
			return nil, fmt.Errorf("query %s breaks the data plane's rules: %w", refID, err)
		}
	}
	return decoded, nil
}

func readChunk(chunk *pluginv2.QueryChunkedDataResponse) (any, error) {
	var frame *data.Frame
	var err error
	if len(chunk.Frame) > 0 && chunk.Format == pluginv2.DataFrameFormat_JSON {
		err = json.Unmarshal(chunk.Frame, &frame)
	} else if len(chunk.Frame) > 0 {
		frame, err = data.UnmarshalArrowFrame(chunk.Frame)
	}
	return map[string]any{
		"refId": chunk.RefId, "frameId": chunk.FrameId, "frame": frame, "error": chunk.Error, "status": chunk.Status,
	}, err
}

func readPacket(packet *pluginv2.StreamPacket) (any, error) {
	var frame *data.Frame
	return &frame, json.Unmarshal(packet.Data, &frame)
}

// checkFrames holds one query's frames to what alerting and expressions need of their declared type.
func checkFrames(frames data.Frames) error {
	seen := map[string]bool{}
	for _, frame := range frames {
		if frame.Meta == nil || frame.Meta.Type != frames[0].Meta.Type {
			return errors.New("a frame has no metadata, or frames differ in type")
		}
		if frame.Meta.Type == data.FrameTypeUnknown {
			continue // A node graph, annotations or a log-like table: for panels only.
		}
		if !frame.Meta.Type.IsKnownType() || frame.Meta.TypeVersion.IsZero() {
			return errors.New("a frame has no known type and version")
		}
		if len(frame.Fields) == 0 {
			if len(frames) > 1 {
				return errors.New("a frame without fields stands beside others")
			}
			return nil
		}
		identities, err := itemsOf(frame)
		if err != nil {
			return err
		}
		for _, identity := range identities {
			if seen[identity] {
				return fmt.Errorf("two items have the labels %s", identity)
			}
			seen[identity] = true
		}
	}
	return nil
}

// itemsOf checks a frame's shape, and gives the labels of each item in it.
func itemsOf(frame *data.Frame) ([]string, error) {
	if frame.Meta.Type == data.FrameTypeNumericLong {
		return rowsOf(frame)
	}
	last := frame.Fields[len(frame.Fields)-1]
	if !last.Type().Numeric() {
		return nil, errors.New("the last field is not a number")
	}
	switch frame.Meta.Type {
	case data.FrameTypeTimeSeriesMulti:
		times := frame.Fields[0]
		if len(frame.Fields) != 2 || times.Type() != data.FieldTypeTime || last.Nullable() {
			return nil, errors.New("a series is one time field and one number field, without nulls")
		}
		for row := 1; row < times.Len(); row++ {
			if !times.At(row).(time.Time).After(times.At(row - 1).(time.Time)) {
				return nil, errors.New("times do not ascend")
			}
		}
	case data.FrameTypeNumericMulti:
		if len(frame.Fields) != 1 || last.Len() != 1 || last.Nullable() {
			return nil, errors.New("a numeric item is one number, not null")
		}
	default:
		return nil, fmt.Errorf("no rules for the type %s", frame.Meta.Type)
	}
	return []string{fmt.Sprintf("%q", map[string]string(last.Labels))}, nil
}

func rowsOf(frame *data.Frame) ([]string, error) {
	rows := make([]string, frame.Rows())
	for _, field := range frame.Fields {
		if field.Type().Numeric() {
			continue
		}
		if field.Type() != data.FieldTypeString {
			return nil, errors.New("a long frame holds only numbers, and strings without nulls")
		}
		for row := range rows {
			rows[row] += fmt.Sprintf("%s=%q ", field.Name, field.At(row))
		}
	}
	return rows, nil
}
