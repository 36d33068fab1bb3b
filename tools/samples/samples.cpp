// Writes a made-up table, log or array to standard output, for tools/run.sh to compress.
//
// Each has what makes real data hard: values that are common and a long tail of rare ones, irregular times, free text,
// random identifiers, and floats whose low bits are noise.
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace {

constexpr size_t kBytes = 24'000'000;
constexpr double kStartTime = 1'700'000'000;

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}  // NOLINT(cert-msc51-cpp): every run shows the same files

  unsigned below(size_t limit) { return static_cast<unsigned>(engine_() % limit); }
  double fraction() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  double normal() { return normal_(engine_); }
  double wait(double mean) { return -mean * std::log(1 - fraction()); }

  // Follows Zipf's law: the nth choice comes about 1/n times as often as the first.
  template <class Choices>
  const auto& pick(const Choices& choices) {
    return choices[static_cast<size_t>(std::pow(static_cast<double>(choices.size() + 1), fraction())) - 1];
  }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
};

template <class Make>
auto many(size_t count, Make make) {
  std::vector<decltype(make())> items;
  while (items.size() < count) items.push_back(make());
  return items;
}

std::string letters(Dice& dice, std::string_view alphabet, size_t count) {
  std::string text;
  while (text.size() < count) text += alphabet[dice.below(alphabet.size())];
  return text;
}

std::string word(Dice& dice) {
  std::string text;
  for (unsigned left = 1 + dice.below(4); left != 0; --left) {
    text += letters(dice, "bcddfghkllmnnprrsssttvw", 1 + dice.below(5) / 4);
    text += letters(dice, "aaeeeiioou", 1);
  }
  return text;
}

std::string phrase(Dice& dice, const std::vector<std::string>& words, unsigned most, char separator) {
  std::string text = dice.pick(words);
  for (unsigned left = dice.below(most); left != 0; --left) text += separator + dice.pick(words);
  return text;
}

std::string time_text(double seconds, const char* format) {
  const auto whole = static_cast<std::time_t>(seconds);
  std::tm parts{};
  std::array<char, 40> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, gmtime_r(&whole, &parts))};
}

// A shop's orders. Customers and products come back with the same details, and one order in six has a note.
void write_table() {
  Dice dice(1);
  const auto words = many(5000, [&] { return word(dice); });
  const auto towns = many(800, [&] { return word(dice); });
  const auto customers = many(200'000, [&] {
    const std::string number = std::to_string(100'000 + dice.below(900'000));
    return number + ',' + dice.pick(towns);
  });
  const auto products = many(6000, [&] {
    return std::pair{phrase(dice, words, 3, ' '), std::round(std::exp(2.8 + dice.normal())) + 0.99};
  });
  const std::array payments{"card", "wallet", "invoice", "voucher"};
  const std::array quantities{1, 1, 1, 2, 3, 4, 6, 10};

  double time = kStartTime;
  unsigned order = 4'810'000;
  size_t size = std::printf("order,time,customer,town,product,quantity,price,total,payment,distance_km,note\n");
  while (size < kBytes && std::ferror(stdout) == 0) {
    time += dice.wait(20);
    order += 1 + dice.below(10) / 8;
    const std::string& customer = dice.pick(customers);
    const auto& [product, price] = dice.pick(products);
    const int quantity = dice.pick(quantities);
    const char* payment = dice.pick(payments);
    const double distance = std::exp(3 + dice.normal());
    const std::string note = dice.below(6) == 0 ? '"' + phrase(dice, words, 12, ' ') + '"' : "";
    size +=
        std::printf("%u,%s,%s,%s,%d,%.2f,%.2f,%s,%.1f,%s\n", order, time_text(time, "%F %T").c_str(), customer.c_str(),
                    product.c_str(), quantity, price, quantity * price, payment, distance, note.c_str());
  }
}

// A web server's log. Forty visits overlap at any time, and each request has a random identifier.
void write_log() {
  Dice dice(2);
  const auto words = many(5000, [&] { return word(dice); });
  const std::array endings{"", ".jpg", ".html", ".js", ".css"};
  const auto pages = many(30'000, [&] {
    const std::string path = '/' + phrase(dice, words, 4, '/');
    return std::pair{path + dice.pick(endings), static_cast<unsigned>(std::exp(9 + 1.5 * dice.normal()))};
  });
  const std::array systems{"Windows NT 10.0; Win64; x64", "Linux; Android 14", "X11; Linux x86_64", "Macintosh"};
  const auto browsers = many(300, [&] {
    const std::string system = dice.pick(systems);
    return "Mozilla/5.0 (" + system + ") Browser/" + std::to_string(100 + dice.below(30)) + ".0";
  });

  struct Visit {
    std::string address, browser, referrer;
  };
  const auto new_visit = [&] {
    std::string address = "10";
    for (int part = 0; part < 3; ++part) address += '.' + std::to_string(dice.below(256));
    return Visit{address, dice.pick(browsers), "-"};
  };
  auto visits = many(40, new_visit);
  const std::array failures{304, 404, 302, 403, 500};

  double time = kStartTime;
  for (size_t size = 0; size < kBytes && std::ferror(stdout) == 0;) {
    time += dice.wait(0.1);
    Visit& visit = visits[dice.below(visits.size())];
    if (dice.below(8) == 0) visit = new_visit();
    const auto& [page, bytes] = dice.pick(pages);
    const std::string target = dice.below(8) == 0 ? "/search?q=" + phrase(dice, words, 3, '+') : page;
    const char* method = dice.below(20) == 0 ? "POST" : "GET";
    const int status = dice.below(8) == 0 ? dice.pick(failures) : 200;
    const double seconds = std::exp(dice.normal() - 3.5);
    size += std::printf("%s - - [%s +0000] \"%s %s HTTP/1.1\" %d %u \"%s\" \"%s\" %.3f %s\n", visit.address.c_str(),
                        time_text(time, "%d/%b/%Y:%T").c_str(), method, target.c_str(), status,
                        status == 200 ? bytes : 0, visit.referrer.c_str(), visit.browser.c_str(), seconds,
                        letters(dice, "0123456789abcdef", 16).c_str());
    if (page.find('.') == std::string::npos) visit.referrer = "https://example.com" + page;
  }
}

// Temperatures on a grid, in kelvin. Each is near its neighbours, and none is rounded.
void write_array() {
  Dice dice(3);
  std::vector<float> row(2000);
  std::vector<double> weather(row.size());
  const size_t rows = kBytes / sizeof(float) / row.size();
  for (size_t y = 0; y < rows; ++y) {
    const double climate = 250 + 50 * std::sin(3.14 * static_cast<double>(y) / static_cast<double>(rows));
    double gust = 0;
    for (size_t x = 0; x < row.size(); ++x) {
      gust = 0.95 * gust + 0.1 * dice.normal();
      weather[x] = 0.98 * weather[x] + gust;
      row[x] = static_cast<float>(climate + weather[x] + 0.2 * dice.normal());
    }
    if (std::fwrite(row.data(), sizeof(float), row.size(), stdout) != row.size()) return;
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view kind = argc == 2 ? argv[1] : "";
  if (kind == "table") {
    write_table();
  } else if (kind == "log") {
    write_log();
  } else if (kind == "array") {
    write_array();
  } else {
    std::fputs("usage: hufblock_samples table|log|array\n", stderr);
    return 2;
  }
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return 0;
  std::perror("hufblock_samples: standard output");
  return 1;
}
