// The floor under any daemon on these sockets: PULL in, PUB out, and no work between.
//
//   echo REPLY_BYTES
//
// With 0 each message goes back whole. Otherwise only its first REPLY_BYTES do.
// Prints its two endpoints on one line, then runs until it is killed.
#include <zmq.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <string>
#include <string_view>

namespace {

std::string bind_to_free_port(void* socket) {
  std::array<char, 64> endpoint{};
  std::size_t size = endpoint.size();
  zmq_bind(socket, "tcp://127.0.0.1:*");
  zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, endpoint.data(), &size);
  return endpoint.data();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::size_t reply_bytes = std::stoul(argv[1]);
  void* context = zmq_ctx_new();
  void* uplink = zmq_socket(context, ZMQ_PULL);
  void* weights = zmq_socket(context, ZMQ_PUB);
  // ZMQ_OUT_BATCH_SIZE, as the daemon sets it. A libzmq without the draft options refuses it.
  const int batch_bytes = 1 << 16;
  zmq_setsockopt(weights, 102, &batch_bytes, sizeof batch_bytes);
  std::printf("%s %s\n", bind_to_free_port(uplink).c_str(), bind_to_free_port(weights).c_str());
  std::fflush(stdout);

  constexpr std::string_view kTopic = "weights/main/";
  zmq_msg_t message;
  zmq_msg_init(&message);
  while (zmq_msg_recv(&message, uplink, 0) >= 0) {
    zmq_send(weights, kTopic.data(), kTopic.size(), ZMQ_SNDMORE);
    if (reply_bytes == 0) {
      zmq_msg_send(&message, weights, 0);
    } else {
      zmq_send(weights, zmq_msg_data(&message), std::min(reply_bytes, zmq_msg_size(&message)), 0);
    }
  }
  return 1;
}
