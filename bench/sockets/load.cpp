// A front end and a transmitter in one, which does as little as a client can.
//
//   load UPLINK WEIGHTS FILE FRAMES SECONDS FIRST_FRAME paced|flood
//
// FILE holds FRAMES times eight BurstBatch messages of one size, a timeslot each, with no token and
// no frame number. Protobuf fields may come in any order, so those two are written in front of
// each. `paced` sends a message a timeslot, answered or not. `flood` keeps a few under way at all
// times. Prints one JSON object.
#include <sys/prctl.h>
#include <zmq.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <fstream>
#include <iterator>
#include <string>
#include <thread>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using Bytes = std::vector<unsigned char>;

constexpr std::uint64_t kTimeslots = 8;
constexpr std::uint64_t kHyperframe = 2715648;
constexpr Seconds kFrame{0.120 / 26};
constexpr std::uint64_t kFloodWindow = 8;
constexpr int kPatienceMs = 1000;

// The tags of `token` and of an unpacked `frame_number`, and the wire types that lead a reply.
constexpr unsigned char kTokenTag = 15 << 3 | 1;
constexpr unsigned char kFrameTag = 10 << 3;
constexpr int kFixed64 = 1;
constexpr int kLengthDelimited = 2;
constexpr std::size_t kHeadBytes = 1 + 8 + 1 + 4;

void write_head(unsigned char* out, std::uint64_t token, std::uint64_t frame) {
  out[0] = kTokenTag;
  std::memcpy(out + 1, &token, 8);
  out[9] = kFrameTag;
  // A varint padded to four bytes.
  for (int k = 0; k < 4; k++) out[10 + k] = (frame >> 7 * k & 0x7f) | (k < 3 ? 0x80 : 0);
}

// The token is the first fixed64 of a WeightBatch, and of an echoed BurstBatch too.
std::uint64_t token_of(const unsigned char* in) {
  for (;;) {
    const int type = *in++ & 7;
    std::uint64_t value = 0;
    if (type == kFixed64) {
      std::memcpy(&value, in, 8);
      return value;
    }
    for (int shift = 0;; shift += 7) {
      value |= std::uint64_t{*in & 0x7fU} << shift;
      if (*in++ < 0x80) break;
    }
    if (type == kLengthDelimited) in += value;
  }
}

class Client {
 public:
  Client(const char* uplink, const char* weights, const Bytes& file, std::uint64_t frames,
         std::uint64_t first_frame)
      : first_frame_(first_frame) {
    const auto size = static_cast<std::ptrdiff_t>(file.size() / (frames * kTimeslots));
    for (auto body = file.begin(); body != file.end(); body += size) {
      Bytes& message = messages_.emplace_back(kHeadBytes);
      message.insert(message.end(), body, body + size);
    }
    zmq_setsockopt(weights_, ZMQ_SUBSCRIBE, "", 0);
    zmq_setsockopt(weights_, ZMQ_RCVTIMEO, &kPatienceMs, sizeof kPatienceMs);
    zmq_connect(weights_, weights);
    zmq_connect(uplink_, uplink);
    // ZeroMQ acknowledges no subscription.
    std::this_thread::sleep_for(Seconds(0.3));
  }

  // Message `index` has the token `index + 1`.
  Bytes& prepare(std::uint64_t index) {
    Bytes& message = messages_[index % messages_.size()];
    write_head(message.data(), index + 1, (first_frame_ + index / kTimeslots) % kHyperframe);
    return message;
  }

  void send(zmq_msg_t& message) {
    if (zmq_msg_send(&message, uplink_, ZMQ_DONTWAIT) < 0) zmq_msg_close(&message);
  }

  // The next answer's token, or 0 when none comes.
  std::uint64_t receive() {
    zmq_msg_t part;
    zmq_msg_init(&part);
    const bool came = zmq_msg_recv(&part, weights_, 0) >= 0 && zmq_msg_recv(&part, weights_, 0) > 0;
    const std::uint64_t token =
        came ? token_of(static_cast<unsigned char*>(zmq_msg_data(&part))) : 0;
    zmq_msg_close(&part);
    return token;
  }

 private:
  void* context_ = zmq_ctx_new();
  void* uplink_ = zmq_socket(context_, ZMQ_PUSH);
  void* weights_ = zmq_socket(context_, ZMQ_SUB);
  std::vector<Bytes> messages_;
  std::uint64_t first_frame_;
};

struct Outcome {
  std::uint64_t sent = 0;
  std::uint64_t answered = 0;
  // Of each message that was answered, when paced.
  std::vector<Seconds> round_trips;
};

// A buffer is sent without a copy, and written again only after its answer came.
Outcome flood(Client& client, Seconds duration) {
  static_assert(kFloodWindow <= kTimeslots);
  Outcome outcome;
  const auto end = Clock::now() + duration;
  for (std::uint64_t settled = 0;; outcome.answered++) {
    for (; outcome.sent < settled + kFloodWindow && Clock::now() < end; outcome.sent++) {
      Bytes& bytes = client.prepare(outcome.sent);
      zmq_msg_t message;
      zmq_msg_init_data(&message, bytes.data(), bytes.size(), nullptr, nullptr);
      client.send(message);
    }
    if (settled == outcome.sent || (settled = client.receive()) == 0) return outcome;
  }
}

Outcome paced(Client& client, Seconds duration) {
  const Seconds timeslot = kFrame / kTimeslots;
  const auto count = static_cast<std::uint64_t>(duration / timeslot);
  std::vector<Clock::time_point> sent_at(count);
  std::vector<Clock::time_point> answered_at(count);
  std::thread listener([&] {
    for (std::uint64_t token = 0; token != count && (token = client.receive()) != 0;) {
      if (token <= count) answered_at[token - 1] = Clock::now();
    }
  });
  prctl(PR_SET_TIMERSLACK, 1);
  const auto start = Clock::now();
  for (std::uint64_t index = 0; index < count; index++) {
    std::this_thread::sleep_until(start + index * timeslot);
    const Bytes& bytes = client.prepare(index);
    zmq_msg_t message;
    zmq_msg_init_size(&message, bytes.size());
    std::memcpy(zmq_msg_data(&message), bytes.data(), bytes.size());
    sent_at[index] = Clock::now();
    client.send(message);
  }
  listener.join();
  Outcome outcome;
  for (; outcome.sent < count; outcome.sent++) {
    if (answered_at[outcome.sent] == Clock::time_point{}) continue;
    outcome.round_trips.emplace_back(answered_at[outcome.sent] - sent_at[outcome.sent]);
  }
  outcome.answered = outcome.round_trips.size();
  return outcome;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 8) return 2;
  std::ifstream file(argv[3], std::ios::binary);
  Client client(argv[1], argv[2], Bytes(std::istreambuf_iterator<char>(file), {}),
                std::stoull(argv[4]), std::stoull(argv[6]));
  const auto start = Clock::now();
  const std::clock_t cpu_start = std::clock();
  const auto run = std::string(argv[7]) == "flood" ? flood : paced;
  Outcome outcome = run(client, Seconds(std::stod(argv[5])));
  const Seconds elapsed = Clock::now() - start;
  const double cpu_seconds = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;

  auto& trips = outcome.round_trips;
  std::sort(trips.begin(), trips.end());
  const auto percentile_us = [&](std::size_t percent) {
    return trips.empty() ? 0 : 1e6 * trips[trips.size() * percent / 100].count();
  };
  std::printf(R"({"sent":%lu,"answered":%lu,"inTime":%td,"medianUs":%.1f,"p99Us":%.1f,)"
              R"("seconds":%.6f,"clientCpuSeconds":%.6f})"
              "\n",
              outcome.sent, outcome.answered,
              std::upper_bound(trips.begin(), trips.end(), kFrame) - trips.begin(),
              percentile_us(50), percentile_us(99), elapsed.count(), cpu_seconds);
}
