use crate::Desk;
use sabr_lmm::{Kind, Report, read_model};
use std::process::Command;

const MARKUP: &str = "<img src=x><script>1</script>";

fn desk_with_reports() -> Desk {
    let desk = Desk::new();
    desk.edit("trades.toml", "id = \"bermudan-swaption\"", &format!("id = \"{MARKUP}\""));
    desk.text("calibrate market --out m.toml --horizon 5Y --paper --report fit.html");
    desk.text("check m.toml market --paths 1024 --report check.html");
    desk.text("price model.toml trades.toml --paths 256 --greeks --controls sabr --report price.html");
    desk
}

#[test]
fn each_page_has_its_sections_and_nothing_from_elsewhere() {
    let desk = desk_with_reports();
    let wanted = [
        ("fit.html", &["Cap smiles", "Swaption smiles", "Congruence", ">xi<", "Correlations"][..]),
        ("check.html", &["Cap smiles", "model less market", ">g<", ">h<", ">k<"]),
        ("price.html", &["Warnings", "Curve risk", "Volatility risk", "&lt;img src=x&gt;&lt;script&gt;"]),
    ];
    for (name, needles) in wanted {
        let page = desk.read(name);
        needles.iter().for_each(|needle| assert!(page.contains(needle), "{name} lacks {needle}"));
        for banned in ["<script", "<img", "<link", "http:", "https:", "url(", "NaN", "inf,"] {
            assert!(!page.contains(banned), "{name} has {banned}");
        }
    }
}

#[test]
fn every_kind_of_model_is_drawn() {
    for name in Kind::ALL.iter().chain(Kind::SHORT_RATE).map(|kind| kind.name()).chain(["displaced-loadings"]) {
        let model = read_model(crate::fixtures().join(format!("format-1/{name}.toml"))).unwrap();
        let page = Report::new("").model(&model).to_html();
        // A short-rate model has no `k` to draw.
        let charts = if model.kind().is_short_rate() { 3 } else { 4 };
        assert!(page.matches("<svg").count() >= charts && !page.contains("NaN"), "{name}");
    }
}

/// Measures the page as the browser laid it out, and leaves the findings in its title.
const PROBE: &str = "<script>
const charts = [...document.querySelectorAll('section > .figures svg')];
const inside = svg => {
  const drawn = svg.getBBox(), view = svg.viewBox.baseVal;
  return svg.clientWidth > 200 && drawn.height > 100 && drawn.x >= 0 && drawn.x + drawn.width <= view.width + 1
    && drawn.y >= 0 && drawn.y + drawn.height <= view.height + 1;
};
document.title = `charts ${charts.length > 5 && charts.every(inside)}, images ${document.images.length},`
  + ` fetched ${performance.getEntriesByType('resource').length},`
  + ` fits ${document.documentElement.scrollWidth <= innerWidth}`;
</script>";

#[test]
#[ignore = "needs Chromium on the PATH, or named by CHROMIUM"]
fn the_pages_render_in_chromium() {
    let desk = desk_with_reports();
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    for name in ["fit.html", "check.html", "price.html"] {
        // The page's own policy would stop the probe, and would hide a script or an image that slipped in.
        desk.edit(name, "Content-Security-Policy", "none");
        desk.edit(name, "</body>", &format!("{PROBE}</body>"));
        let output = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".to_owned()))
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--dump-dom"])
            .args(["--disable-background-networking", "--disable-component-update", "--window-size=1280,900"])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", desk.path("profile").display()))
            .arg(desk.path(name))
            .output()
            .expect("Chromium should start");
        let page = String::from_utf8_lossy(&output.stdout);
        let title = page.split_once("<title>").and_then(|(_, rest)| Some(rest.split_once("</title>")?.0));
        assert_eq!(title, Some("charts true, images 0, fetched 0, fits true"), "{name}");
    }
}
